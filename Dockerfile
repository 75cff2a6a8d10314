ARG BASE=python:3.11-slim-bookworm

FROM ${BASE} AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY engine engine
COPY dashboard dashboard
COPY assets assets
RUN python3 -m venv /opt/retrolink \
    && /opt/retrolink/bin/pip install --no-cache-dir --constraint constraints.txt ".[celery]"

FROM ${BASE}
RUN useradd --uid 10001 --create-home retrolink
COPY --from=build /opt/retrolink /opt/retrolink
# A container's loopback cannot be reached, so `--publish` decides who can connect.
ENV PATH=/opt/retrolink/bin:$PATH \
    RETROLINK_HOST=0.0.0.0 \
    RETROLINK_PORT=8050
USER 10001
WORKDIR /home/retrolink
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import http.client as h, os; c = h.HTTPConnection('127.0.0.1', int(os.environ['RETROLINK_PORT'])); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"]
ENTRYPOINT ["retrolink"]
CMD ["serve", "--no-browser"]
