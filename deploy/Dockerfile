# Built from the repository's root: docker build -f deploy/Dockerfile .
FROM python:3.11-slim-trixie

# Numba's cache is tied to the CPU model unless it compiles for the generic one.
ENV PYTHONUNBUFFERED=1 \
    NUMBA_CPU_NAME=generic \
    WARDFLOW_CACHE_DIR=/var/cache/wardflow

RUN useradd --system --uid 10001 --create-home wardflow \
    && install -d -o wardflow /var/cache/wardflow

COPY . /usr/src/wardflow
# python-mip requires CBC, some 640 MB, but Wardflow solves with HiGHS. Removed in the same step, it is in no layer.
RUN pip install --no-cache-dir -c /usr/src/wardflow/constraints.txt /usr/src/wardflow \
    && pip uninstall --yes cbcbox

USER 10001
WORKDIR /home/wardflow
# Compiles the search into the image, and fails the build if the MIP solver does not load.
RUN python -c "from wardflow_services import cart_optimizer, route_optimizer; \
route_optimizer.prepare(); cart_optimizer.prepare()"

ENTRYPOINT ["wardflow"]
CMD ["--help"]
