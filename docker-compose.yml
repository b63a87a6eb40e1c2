# One match: `docker-compose up`. docs/compose.md explains the variables.

x-confined: &confined
  user: "65532:65532"
  pull_policy: never # Saddle's images are built here, and are in no registry.
  init: true
  read_only: true
  tmpfs: ["/tmp:exec,mode=1777"] # A player may unpack or compile native code there.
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
  # Builds the seats' default image, and never runs. The seats themselves build nothing, so an image
  # of your own is never replaced.
  built-in-player:
    <<: *confined
    image: saddle-built-in-player
    build:
      context: .
      target: player
      args:
        BASE: ${SADDLE_BASE_IMAGE:-debian:12-slim}
    network_mode: none
    deploy: {replicas: 0}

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
      SADDLE_PAYOFF_IMAGE: ${SADDLE_PAYOFF_IMAGE:-}
    volumes:
      # The game's whole folder, since a TOML file may name a matrix beside it. In this short form
      # the engine resolves the "..", which Compose v2 leaves in an absolute path.
      - ${SADDLE_GAME:-./examples/penalty.csv}/..:/game:ro
      - ${SADDLE_RESULTS:-./results}:/results
      - row-secrets:/seats/row
      - column-secrets:/seats/column
      - payoff-secrets:/seats/payoff
    networks:
      row: {}
      column: {}
      # The referee listens for the payoff program on this network alone.
      payoff: {aliases: [referee-for-payoff]}
    healthcheck:
      test: [CMD, test, -e, /tmp/ready]
      # With a start_period, newer engines would wait 5 s for the first probe.
      interval: 500ms
      retries: 1200
    depends_on: [built-in-player]

  row:
    <<: *player
    image: ${SADDLE_ROW_IMAGE:-saddle-built-in-player}
    environment:
      <<: *seat
      SADDLE_LEARNER: ${SADDLE_ROW_LEARNER:-}
    volumes: ["row-secrets:/seat:ro"]
    networks: [row]

  column:
    <<: *player
    image: ${SADDLE_COLUMN_IMAGE:-saddle-built-in-player}
    environment:
      <<: *seat
      SADDLE_LEARNER: ${SADDLE_COLUMN_LEARNER:-}
    volumes: ["column-secrets:/seat:ro"]
    networks: [column]

  # The program of a game that is given by a function. Compose 1.29 cannot leave a service out by a
  # variable, so for any other game this container only waits for the referee to exit.
  payoff:
    <<: *player
    image: ${SADDLE_PAYOFF_IMAGE:-saddle-referee}
    environment:
      SADDLE_REFEREE: referee-for-payoff:50052
      SADDLE_TOKEN_FILE: /seat/token
    volumes: ["payoff-secrets:/seat:ro"]
    networks: [payoff]

networks:
  row: {internal: true}
  column: {internal: true}
  payoff: {internal: true}

volumes:
  row-secrets: *secrets
  column-secrets: *secrets
  payoff-secrets: *secrets
