# From the repository's root:
#   docker build -f deploy/Dockerfile -t alignlib .                  an image for Spark on Kubernetes
#   docker build -f deploy/Dockerfile --target files --output dist . the files of deploy/pack.sh
ARG SPARK_VERSION=4.0.1

FROM apache/spark:${SPARK_VERSION} AS spark

FROM python:3.11-slim-bookworm AS pack
WORKDIR /source
COPY pyproject.toml README.md ./
COPY alignlib alignlib
COPY jobs jobs
COPY deploy/pack.sh deploy/
RUN ARCH="$(uname -m)" deploy/pack.sh /dist \
    && mkdir /environment \
    && tar -xzf /dist/environment.tar.gz -C /environment

FROM scratch AS files
COPY --from=pack /dist /

# Spark and its entry point are put on top of Python 3.11, whatever Python Spark's image has.
FROM python:3.11-slim-bookworm
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install -y --no-install-recommends libnss-wrapper openjdk-17-jre-headless procps tini \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 185 --create-home spark
COPY --from=spark --chown=185 /opt/spark /opt/spark
COPY --from=spark /opt/entrypoint.sh /opt/entrypoint.sh
COPY --from=pack /environment /opt/alignlib
COPY --from=pack /dist/run.py /opt/alignlib/run.py
ENV SPARK_HOME=/opt/spark \
    PYSPARK_PYTHON=/opt/alignlib/bin/python \
    ALIGNLIB_CACHE=/tmp/alignlib
WORKDIR /opt/spark/work-dir
USER 185
ENTRYPOINT ["/opt/entrypoint.sh"]
