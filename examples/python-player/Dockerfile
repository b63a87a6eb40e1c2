# From the top of the repository:
#   docker build -t fictitious-play -f examples/python-player/Dockerfile .
ARG BASE=debian:12-slim
FROM ${BASE}
# SciPy is large, and only a polytope needs it.
ARG SCIPY=python3-scipy
RUN apt-get update \
 && apt-get install -y --no-install-recommends python3-grpcio python3-numpy python3-protobuf $SCIPY \
 && rm -rf /var/lib/apt/lists/*
COPY player/python/saddle /player/saddle
COPY examples/python-player/fictitious_play.py /player/
USER 65532:65532
CMD ["python3", "/player/fictitious_play.py"]
