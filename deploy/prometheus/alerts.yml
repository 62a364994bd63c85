# docs/operations.md says what to do about each. The waits assume a scrape and an evaluation every 5 s.
groups:
  - name: wardflow
    rules:
      - alert: WardflowServiceDown
        expr: >-
          absent(wardflow_ready{service="ingest"})
          or absent(wardflow_ready{service="fixer"})
          or absent(wardflow_ready{service="route-optimizer"})
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "No process of the {{ $labels.service }} is running, so new requests wait."
          action: Start it. If it exits, the last line of its log says why.

      - alert: WardflowProcessSilent
        expr: up{job="wardflow"} == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer. If it hangs, it may still hold its sites."
          action: Restart it.

      - alert: WardflowBrokerRefuses
        expr: max by (service) (wardflow_unready{cause="refused"}) == 1
        for: 10s
        labels: {severity: critical}
        annotations:
          summary: "Kafka is up, but refuses the {{ $labels.service }} a login, an ACL, a topic or a record."
          action: Its /readyz names the refusal. Run `wardflow check-cluster`, and give the result to Kafka's admin.

      - alert: WardflowBrokerAway
        expr: max by (service) (wardflow_unready{cause="broker-away"}) == 1
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "Kafka does not answer the {{ $labels.service }}, or acknowledges none of its writes."
          action: Its /readyz names the broker or partition. Bring that back; the services go on by themselves.

      - alert: WardflowWorkHeldUp
        expr: max by (service) (wardflow_unready{cause="held-up"}) == 1
        for: 10s
        labels: {severity: critical}
        annotations:
          summary: "The {{ $labels.service }} runs, but some of its records are not handled."
          action: Its /readyz says whether it is slow, a sender has left a transaction open, or a stranger is in its group.

      - alert: WardflowNotReady
        expr: >-
          wardflow_ready{service=~"ingest|fixer|route-optimizer"} == 0
          unless on (service) ALERTS{alertname=~"WardflowBroker.+|WardflowWorkHeldUp", alertstate="firing"}
        for: 40s
        labels: {severity: critical}
        annotations:
          summary: "The {{ $labels.service }} at {{ $labels.instance }} is still loading, joining or restoring."
          action: Its /readyz says which. If that does not end, restart it.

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
        expr: wardflow_plan_wait_seconds > 45
        labels: {severity: critical}
        annotations:
          summary: "Site {{ $labels.site }} has waited over 45 s for a plan. The last good one is dispatched."
          action: Look at the route-optimizer, and for planning-failed on the status topic.

      - alert: WardflowNothingInService
        expr: wardflow_waiting_tasks{cause=~"no-agv|no-cart"} > 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "Tasks wait at site {{ $labels.site }}: all AGVs, or all carts of a type, are out ({{ $labels.cause }})."
          action: Bring one back and report it. Until then the wards need porters.

      - alert: WardflowTasksUnplanned
        expr: wardflow_waiting_tasks{cause=~"no-plan|solve-failed|held"} > 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "Accepted tasks at site {{ $labels.site }} have no AGV in the plan ({{ $labels.cause }})."
          action: For no-plan, look at the route-optimizer. Otherwise the board names the request and the reason.

      - alert: WardflowDispatchStalled
        expr: wardflow_waiting_tasks{cause="not-dispatched"} > 0
        for: 20s
        labels: {severity: critical}
        annotations:
          summary: "Planned tasks at site {{ $labels.site }} are due, and the fixer has not dispatched them."
          action: Read the fixer's log and its /readyz, and compare its host's clock with the others.

      - alert: WardflowWorkBehindSilentAgv
        expr: >-
          wardflow_waiting_tasks{cause="agv-overdue"} > 0
          and on (site) wardflow_agv_overdue_seconds > 45
        labels: {severity: critical}
        annotations:
          summary: "Tasks at site {{ $labels.site }} wait for an AGV whose report is over 45 s overdue."
          action: agv-overdue on the status topic names it. Find it, and report its task ended or the AGV out of service.

      - alert: WardflowSiteClockAhead
        expr: wardflow_clock_ahead_seconds > 30
        for: 20s
        labels: {severity: critical}
        annotations:
          summary: "The clock of site {{ $labels.site }} is over 30 s ahead of its fixer's host, so dispatches wait."
          action: Set the clocks of the services' hosts right. The site's clock then follows by itself.

      - alert: WardflowSiteNotConfigured
        expr: sum(increase(wardflow_unconfigured_refusals_total[10m])) > 0
        labels: {severity: critical}
        annotations:
          summary: Messages are refused at a site that has no settings, so nothing is planned there.
          action: The fixer's log names the site. Mend its settings, start a service with --site, or tell the sender.

      - alert: WardflowAgvSilent
        expr: wardflow_agv_overdue_seconds > 300
        labels: {severity: warning}
        annotations:
          summary: "An AGV at site {{ $labels.site }} has owed a report for over 5 minutes."
          action: agv-overdue on the status topic names it. Its cart has not arrived, as far as Wardflow knows.

      - alert: WardflowStrayStamps
        expr: sum(increase(wardflow_stray_stamps_total[10m])) > 0
        labels: {severity: warning}
        annotations:
          summary: A host's clock is over 30 s off. Its stamps were not believed.
          action: The fixer logs "a stamp is not believed" with the site and the seconds. Check each host's clock.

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
          summary: "Records expired before {{ $labels.instance }} read them, or were damaged on the broker."
          action: Have the hospital send its unanswered requests again. A restart of the process clears this alert.

      - alert: WardflowRecordsPossiblyLost
        expr: wardflow_records_possibly_lost_total > 0
        labels: {severity: warning}
        annotations:
          summary: "Records have expired, and Kafka no longer knows whether {{ $labels.instance }} had read them."
          action: If the service was down for days, treat them as lost. A restart of the process clears this alert.

      - alert: WardflowTopicFaults
        expr: max(wardflow_topic_faults) > 0
        labels: {severity: warning}
        annotations:
          summary: A topic has a setting that can lose or refuse records.
          action: Run `wardflow check-cluster`, and give the result to Kafka's admin.

      - alert: WardflowBatteryLow
        expr: wardflow_agvs_below_reserve > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "An AGV at site {{ $labels.site }} has been below its battery reserve for 5 minutes."
          action: The board names it. If it is not charging, clear its way and its charger, or take it out of service.

      - alert: WardflowLateWork
        expr: wardflow_late_tasks > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Site {{ $labels.site }} has tasks that will start late."
          action: The board lists them. Check for AGVs out of service.

  - name: wardflow-gateway
    rules:
      - alert: WardflowGatewayDown
        expr: max by (site) (present_over_time(wardflow_gateway_connected[1d])) unless on (site) wardflow_gateway_connected
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "The gateway of {{ $labels.site }} has stopped, so no vehicle gets an order."
          action: Start it. If it exits, the last line of its log says why.

      - alert: WardflowFleetManagerAway
        expr: wardflow_gateway_connected == 0
        for: 20s
        labels: {severity: critical}
        annotations:
          summary: "The fleet manager of {{ $labels.site }} does not answer the gateway, or refuses it."
          action: The gateway's /readyz names the cause. After a restart of openTCS, put its vehicles to work again.

      - alert: WardflowPlantMismatch
        expr: wardflow_gateway_mismatches > 0
        labels: {severity: critical}
        annotations:
          summary: "Site {{ $labels.site }} names vehicles, places or operations that its fleet manager lacks."
          action: The gateway's /readyz lists them. Mend the site file or the plant model.

      - alert: WardflowCartHeld
        expr: wardflow_gateway_vehicle_trouble{kind="held"}
        for: 10s
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.agv }} at {{ $labels.site }} has stopped, and may have a cart aboard."
          action: The board names the cart. Bring the vehicle back, or find the cart and report its task as ended or failed.

      - alert: WardflowVehicleStuck
        expr: wardflow_gateway_vehicle_trouble{kind="stuck"}
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.agv }} at {{ $labels.site }} makes no progress."
          action: Send someone to this vehicle. Those that wait behind it go on by themselves.

      - alert: WardflowVehicleQueued
        expr: wardflow_gateway_vehicle_waiting
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.agv }} at {{ $labels.site }} waits behind {{ $labels.head }}."
          action: Free the vehicle at the head of the queue.

      - alert: WardflowVehicleUnfit
        expr: wardflow_gateway_vehicle_trouble{kind="unfit"}
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.agv }} at {{ $labels.site }} can take no work."
          action: The board says why. It is used again as soon as openTCS shows it fit.

      - alert: WardflowOrdersFailing
        expr: increase(wardflow_gateway_orders_total{outcome="failed"}[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "An order has failed in the fleet manager of {{ $labels.site }}."
          action: The gateway's log has "an order failed", with the reason.
