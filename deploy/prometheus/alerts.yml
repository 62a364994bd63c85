groups:
  - name: wardflow
    rules:
      - alert: WardflowServiceDown
        expr: >-
          absent(wardflow_ready{service="ingest"} == 1)
          or absent(wardflow_ready{service="fixer"} == 1)
          or absent(wardflow_ready{service="route-optimizer"} == 1)
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: A service that new requests need has no ready process.
          action: Its /readyz says why. If none of the services is ready, look at the broker.

      - alert: WardflowServiceDegraded
        expr: >-
          absent(wardflow_ready{service="cart-optimizer"} == 1)
          or absent(wardflow_ready{service="board"} == 1)
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The cart-optimizer or the board has no ready process. Dispatching goes on.
          action: Its /readyz and its log say why.

      - alert: WardflowRestarting
        expr: changes(process_start_time_seconds{job="wardflow"}[15m]) >= 3
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has restarted three times or more in 15 minutes."
          action: Read its log, and check its memory limit.

      - alert: WardflowPlanOverdue
        expr: wardflow_plan_wait_seconds > 60
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "Site {{ $labels.site }} has waited over a minute for a plan. The last good one is dispatched."
          action: Look at the route-optimizer, and for planning-failed on the status topic.

      - alert: WardflowPlansFailing
        expr: sum(increase(wardflow_plans_total{mode="live", outcome=~"failed|invalid"}[10m])) > 0
        labels: {severity: warning}
        annotations:
          summary: An optimizer failed, or returned a plan that breaks the rules.
          action: The fixer logs "plan not adopted" with the reason.

      - alert: WardflowSlowPlanning
        expr: >-
          histogram_quantile(0.95, sum by (le) (rate(wardflow_reoptimization_seconds_bucket{mode="live"}[10m]))) > 5
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: More than one event in twenty waits over 5 s for its plan.
          action: wardflow_stage_seconds shows which service is slow. With several sites, start more optimizers.

      - alert: WardflowBacklog
        expr: sum by (service) (wardflow_consumer_lag_records) > 100
        for: 3m
        labels: {severity: warning}
        annotations:
          summary: "Over 100 records have been waiting for {{ $labels.service }} for 3 minutes."
          action: Check its CPU and its log.

      - alert: WardflowDeadLetters
        expr: sum(increase(wardflow_dead_letters_total[10m])) > 0
        labels: {severity: warning}
        annotations:
          summary: A record could not be read, so a request may have gone unanswered.
          action: Run `wardflow tail dead-letters --no-follow`, and tell the sender.

      - alert: WardflowRecordsLost
        expr: wardflow_records_lost_total > 0
        labels: {severity: critical}
        annotations:
          summary: "Records expired before {{ $labels.instance }} read them."
          action: Have the hospital send its unanswered requests again. A restart of the process clears this alert.

      - alert: WardflowLateWork
        expr: wardflow_late_tasks > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Site {{ $labels.site }} has tasks that will start late."
          action: The board lists them. Check for AGVs out of service.
