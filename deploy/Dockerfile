# Built from the repository's root: docker build -f deploy/Dockerfile .
FROM python:3.11-slim-trixie

# Numba's cache is tied to the CPU model unless it compiles for the generic one.
ENV PYTHONUNBUFFERED=1 \
    NUMBA_CPU_NAME=generic \
    WARDFLOW_CACHE_DIR=/var/cache/wardflow

RUN useradd --system --uid 10001 --create-home wardflow \
    && install -d -o wardflow /var/cache/wardflow

COPY . /usr/src/wardflow
RUN pip install --no-cache-dir -c /usr/src/wardflow/constraints.txt /usr/src/wardflow

USER 10001
WORKDIR /home/wardflow
RUN python -c "from wardflow_planner.fast.warm_up import compile_kernel; compile_kernel()"

ENTRYPOINT ["wardflow"]
CMD ["--help"]
