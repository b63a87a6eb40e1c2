# From the top of the repository:
#   docker build -t jamming -f examples/payoffs/Dockerfile .
ARG BASE=debian:12-slim
FROM ${BASE}
RUN apt-get update \
 && apt-get install -y --no-install-recommends python3-grpcio python3-numpy python3-protobuf \
 && rm -rf /var/lib/apt/lists/*
COPY player/python/saddle /payoff/saddle
COPY examples/payoffs/jamming.py /payoff/
USER 65532:65532
CMD ["python3", "/payoff/jamming.py"]
