# One match: `docker-compose up`. docs/compose.md explains the variables.

x-confined: &confined
  user: "65532:65532"
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]

x-player: &player
  <<: *confined
  security_opt: ["no-new-privileges:true"]
  depends_on:
    referee:
      condition: service_healthy

x-seat: &seat
  SADDLE_REFEREE: referee:50051
  SADDLE_TOKEN_FILE: /seat/token
  SADDLE_SEED_FILE: /seat/seed

# In memory, and emptied when the last container that uses it stops.
x-secrets: &secrets
  driver_opts: {type: tmpfs, device: tmpfs, o: "size=64k,uid=65532,mode=755"}

services:
  referee:
    <<: *confined
    image: saddle-referee
    build:
      context: .
      target: referee
      args:
        BASE: ${SADDLE_BASE_IMAGE:-debian:12-slim}
    cap_add: [CHOWN, DAC_OVERRIDE] # For the results folder alone; see the Dockerfile.
    environment:
      SADDLE_GAME: ${SADDLE_GAME:-./examples/penalty.csv}
      SADDLE_OPTIONS: ${SADDLE_OPTIONS:-}
    volumes:
      # The game's whole folder, since a TOML file may name a matrix beside it.
      - {type: bind, source: "${SADDLE_GAME:-./examples/penalty.csv}/..", target: /game, read_only: true}
      - ${SADDLE_RESULTS:-./results}:/results
      - row-secrets:/seats/row
      - column-secrets:/seats/column
    networks: [row, column]
    healthcheck:
      test: [CMD, test, -e, /tmp/ready]
      interval: 1s
      start_period: 10m

  row:
    <<: *player
    image: ${SADDLE_ROW_IMAGE:-saddle-row}
    build:
      context: .
      args:
        BASE: ${SADDLE_BASE_IMAGE:-debian:12-slim}
        PLAYER: ${SADDLE_ROW_IMAGE:-player}
    environment:
      <<: *seat
      SADDLE_LEARNER: ${SADDLE_ROW_LEARNER:-oftrl}
    volumes: ["row-secrets:/seat:ro"]
    networks: [row]

  column:
    <<: *player
    image: ${SADDLE_COLUMN_IMAGE:-saddle-column}
    build:
      context: .
      args:
        BASE: ${SADDLE_BASE_IMAGE:-debian:12-slim}
        PLAYER: ${SADDLE_COLUMN_IMAGE:-player}
    environment:
      <<: *seat
      SADDLE_LEARNER: ${SADDLE_COLUMN_LEARNER:-oftrl}
    volumes: ["column-secrets:/seat:ro"]
    networks: [column]

networks:
  row: {internal: true}
  column: {internal: true}

volumes:
  row-secrets: *secrets
  column-secrets: *secrets
