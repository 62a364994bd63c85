# promtool test rules deploy/prometheus/alerts.test.yml
# Each alert is silent at one moment and firing at a later one. Where requests wait, the trouble begins within the
# first 10 s, and the alert fires within the first minute.
rule_files: [alerts.yml]
evaluation_interval: 5s

tests:
  - name: WardflowServiceDown
    interval: 5s
    input_series:
      - {series: 'wardflow_ready{service="ingest"}', values: 1x30}
      - {series: 'wardflow_ready{service="route-optimizer"}', values: 1x30}
      - {series: 'wardflow_ready{service="fixer"}', values: 1x1 stale}
    promql_expr_test:
      - {eval_time: 25s, expr: &WardflowServiceDown 'count(ALERTS{alertname="WardflowServiceDown", alertstate="firing"})', exp_samples: []}
      - {eval_time: 55s, expr: *WardflowServiceDown, exp_samples: [{value: 1}]}

  - name: WardflowProcessSilent
    interval: 5s
    input_series:
      - {series: 'up{job="wardflow", instance="a"}', values: 1x1 0x30}
    promql_expr_test:
      - {eval_time: 25s, expr: &WardflowProcessSilent 'count(ALERTS{alertname="WardflowProcessSilent", alertstate="firing"})', exp_samples: []}
      - {eval_time: 55s, expr: *WardflowProcessSilent, exp_samples: [{value: 1}]}

  - name: WardflowBrokerRefuses
    interval: 5s
    input_series:
      - {series: 'wardflow_ready{service="ingest"}', values: 1x30}
      - {series: 'wardflow_ready{service="route-optimizer"}', values: 1x30}
      - {series: 'wardflow_ready{service="fixer"}', values: 1x1 0x30}
      - {series: 'wardflow_unready{service="fixer", cause="refused"}', values: 0x1 1x30}
      - {series: 'wardflow_unready{service="fixer", cause="broker-away"}', values: 0x30}
    promql_expr_test:
      - {eval_time: 10s, expr: &WardflowBrokerRefuses 'count(ALERTS{alertname="WardflowBrokerRefuses", alertstate="firing"})', exp_samples: []}
      - {eval_time: 55s, expr: *WardflowBrokerRefuses, exp_samples: [{value: 1}]}
      - {eval_time: 2m, expr: 'count(ALERTS{severity="critical", alertstate="firing"})', exp_samples: [{value: 1}]}

  - name: WardflowBrokerAway
    interval: 5s
    input_series:
      - {series: 'wardflow_unready{service="fixer", cause="broker-away"}', values: 0x1 1x30}
    promql_expr_test:
      - {eval_time: 30s, expr: &WardflowBrokerAway 'count(ALERTS{alertname="WardflowBrokerAway", alertstate="firing"})', exp_samples: []}
      - {eval_time: 55s, expr: *WardflowBrokerAway, exp_samples: [{value: 1}]}

  - name: WardflowWorkHeldUp
    interval: 5s
    input_series:
      - {series: 'wardflow_unready{service="fixer", cause="held-up"}', values: 0x7 1x30}
    promql_expr_test:
      - {eval_time: 35s, expr: &WardflowWorkHeldUp 'count(ALERTS{alertname="WardflowWorkHeldUp", alertstate="firing"})', exp_samples: []}
      - {eval_time: 55s, expr: *WardflowWorkHeldUp, exp_samples: [{value: 1}]}

  - name: WardflowNotReady
    interval: 5s
    input_series:
      - {series: 'wardflow_ready{service="fixer"}', values: 1x1 0x30}
      - {series: 'wardflow_unready{service="fixer", cause="starting"}', values: 0x1 1x30}
    promql_expr_test:
      - {eval_time: 30s, expr: &WardflowNotReady 'count(ALERTS{alertname="WardflowNotReady", alertstate="firing"})', exp_samples: []}
      - {eval_time: 55s, expr: *WardflowNotReady, exp_samples: [{value: 1}]}

  - name: WardflowServiceDegraded
    interval: 1m
    input_series:
      - {series: 'wardflow_ready{service="ingest"}', values: 1x30}
      - {series: 'wardflow_ready{service="fixer"}', values: 1x30}
      - {series: 'wardflow_ready{service="route-optimizer"}', values: 1x30}
      - {series: 'wardflow_ready{service="cart-optimizer"}', values: 1x30}
      - {series: 'wardflow_ready{service="board"}', values: 1x4 stale}
    promql_expr_test:
      - {eval_time: 8m, expr: &WardflowServiceDegraded 'count(ALERTS{alertname="WardflowServiceDegraded", alertstate="firing"})', exp_samples: []}
      - {eval_time: 11m, expr: *WardflowServiceDegraded, exp_samples: [{value: 1}]}

  - name: WardflowRestarting
    interval: 1m
    input_series:
      - {series: 'process_start_time_seconds{job="wardflow", instance="a"}', values: 1 1 2 2 3 3 4 4}
    promql_expr_test:
      - {eval_time: 5m, expr: &WardflowRestarting 'count(ALERTS{alertname="WardflowRestarting", alertstate="firing"})', exp_samples: []}
      - {eval_time: 7m, expr: *WardflowRestarting, exp_samples: [{value: 1}]}

  - name: WardflowPlanOverdue
    interval: 5s
    input_series:
      - {series: 'wardflow_plan_wait_seconds{site="general"}', values: 0+5x20}
    promql_expr_test:
      - {eval_time: 40s, expr: &WardflowPlanOverdue 'count(ALERTS{alertname="WardflowPlanOverdue", alertstate="firing"})', exp_samples: []}
      - {eval_time: 55s, expr: *WardflowPlanOverdue, exp_samples: [{value: 1}]}

  - name: WardflowPlansFailing
    interval: 1m
    input_series:
      - {series: 'wardflow_plans_total{mode="live", outcome="stale"}', values: 0+5x10}
      - {series: 'wardflow_plans_total{mode="live", outcome="failed"}', values: 0x4 1x5}
    promql_expr_test:
      - {eval_time: 4m, expr: &WardflowPlansFailing 'count(ALERTS{alertname="WardflowPlansFailing", alertstate="firing"})', exp_samples: []}
      - {eval_time: 6m, expr: *WardflowPlansFailing, exp_samples: [{value: 1}]}

  - name: WardflowSlowPlanning
    interval: 1m
    input_series:
      - {series: 'wardflow_reoptimization_seconds_bucket{mode="live", le="5"}', values: 0+10x10 100x20}
      - {series: 'wardflow_reoptimization_seconds_bucket{mode="live", le="10"}', values: 0+10x31}
      - {series: 'wardflow_reoptimization_seconds_bucket{mode="live", le="+Inf"}', values: 0+10x31}
    promql_expr_test:
      - {eval_time: 11m, expr: &WardflowSlowPlanning 'count(ALERTS{alertname="WardflowSlowPlanning", alertstate="firing"})', exp_samples: []}
      - {eval_time: 25m, expr: *WardflowSlowPlanning, exp_samples: [{value: 1}]}

  - name: WardflowBacklog
    interval: 1m
    input_series:
      - {series: 'wardflow_consumer_lag_records{service="ingest", topic="requests"}', values: 0 500 0 500x6}
    promql_expr_test:
      - {eval_time: 4m, expr: &WardflowBacklog 'count(ALERTS{alertname="WardflowBacklog", alertstate="firing"})', exp_samples: []}
      - {eval_time: 7m, expr: *WardflowBacklog, exp_samples: [{value: 1}]}

  - name: WardflowDeadLetters
    interval: 1m
    input_series:
      - {series: 'wardflow_dead_letters_total', values: 3x4 4x4}
    promql_expr_test:
      - {eval_time: 4m, expr: &WardflowDeadLetters 'count(ALERTS{alertname="WardflowDeadLetters", alertstate="firing"})', exp_samples: []}
      - {eval_time: 6m, expr: *WardflowDeadLetters, exp_samples: [{value: 1}]}

  - name: WardflowRecordsLost
    interval: 1m
    input_series:
      - {series: 'wardflow_records_lost_total{instance="a"}', values: 0 0 7 7}
    promql_expr_test:
      - {eval_time: 1m, expr: &WardflowRecordsLost 'count(ALERTS{alertname="WardflowRecordsLost", alertstate="firing"})', exp_samples: []}
      - {eval_time: 3m, expr: *WardflowRecordsLost, exp_samples: [{value: 1}]}

  - name: WardflowRecordsPossiblyLost
    interval: 1m
    input_series:
      - {series: 'wardflow_records_possibly_lost_total{instance="a"}', values: 0 0 7 7}
    promql_expr_test:
      - {eval_time: 1m, expr: &WardflowRecordsPossiblyLost 'count(ALERTS{alertname="WardflowRecordsPossiblyLost", alertstate="firing"})', exp_samples: []}
      - {eval_time: 3m, expr: *WardflowRecordsPossiblyLost, exp_samples: [{value: 1}]}

  - name: WardflowTopicFaults
    interval: 1m
    input_series:
      - {series: 'wardflow_topic_faults{instance="a"}', values: 0 0 2 2}
    promql_expr_test:
      - {eval_time: 1m, expr: &WardflowTopicFaults 'count(ALERTS{alertname="WardflowTopicFaults", alertstate="firing"})', exp_samples: []}
      - {eval_time: 3m, expr: *WardflowTopicFaults, exp_samples: [{value: 1}]}

  - name: WardflowBatteryLow
    interval: 1m
    input_series:
      - {series: 'wardflow_agvs_below_reserve{site="general"}', values: 0 1 0 1x8}
    promql_expr_test:
      - {eval_time: 6m, expr: &WardflowBatteryLow 'count(ALERTS{alertname="WardflowBatteryLow", alertstate="firing"})', exp_samples: []}
      - {eval_time: 9m, expr: *WardflowBatteryLow, exp_samples: [{value: 1}]}

  - name: WardflowLateWork
    interval: 1m
    input_series:
      - {series: 'wardflow_late_tasks{site="general"}', values: 0 2 0 2x8}
    promql_expr_test:
      - {eval_time: 6m, expr: &WardflowLateWork 'count(ALERTS{alertname="WardflowLateWork", alertstate="firing"})', exp_samples: []}
      - {eval_time: 9m, expr: *WardflowLateWork, exp_samples: [{value: 1}]}

  - name: WardflowNothingInService
    interval: 5s
    input_series:
      - {series: 'wardflow_waiting_tasks{site="general", cause="no-agv"}', values: 0x1 2x30}
      - {series: 'wardflow_waiting_tasks{site="east", cause="no-cart"}', values: 0x1 1x30}
      - {series: 'wardflow_waiting_tasks{site="east", cause="held"}', values: 1x30}
    promql_expr_test:
      - {eval_time: 35s, expr: &WardflowNothingInService 'count(ALERTS{alertname="WardflowNothingInService", alertstate="firing"})', exp_samples: []}
      - {eval_time: 55s, expr: *WardflowNothingInService, exp_samples: [{value: 2}]}

  - name: WardflowTasksUnplanned
    interval: 5s
    input_series:
      - {series: 'wardflow_waiting_tasks{site="a", cause="no-plan"}', values: 0x3 1x30}
      - {series: 'wardflow_waiting_tasks{site="b", cause="solve-failed"}', values: 0x3 1x30}
      - {series: 'wardflow_waiting_tasks{site="c", cause="held"}', values: 0x3 1x30}
      - {series: 'wardflow_waiting_tasks{site="d", cause="no-agv"}', values: 0x3 1x30}
    promql_expr_test:
      - {eval_time: 45s, expr: &WardflowTasksUnplanned 'count(ALERTS{alertname="WardflowTasksUnplanned", alertstate="firing"})', exp_samples: []}
      - {eval_time: 55s, expr: *WardflowTasksUnplanned, exp_samples: [{value: 3}]}

  - name: WardflowDispatchStalled
    interval: 5s
    input_series:
      - {series: 'wardflow_waiting_tasks{site="general", cause="not-dispatched"}', values: 0x3 1x30}
    promql_expr_test:
      - {eval_time: 35s, expr: &WardflowDispatchStalled 'count(ALERTS{alertname="WardflowDispatchStalled", alertstate="firing"})', exp_samples: []}
      - {eval_time: 55s, expr: *WardflowDispatchStalled, exp_samples: [{value: 1}]}

  - name: WardflowWorkBehindSilentAgv
    interval: 5s
    input_series:
      - {series: 'wardflow_waiting_tasks{site="general", cause="agv-overdue"}', values: 1x30}
      - {series: 'wardflow_agv_overdue_seconds{site="general"}', values: 0+5x30}
      - {series: 'wardflow_waiting_tasks{site="east", cause="agv-overdue"}', values: 0x30}
      - {series: 'wardflow_agv_overdue_seconds{site="east"}', values: 0+5x30}
    promql_expr_test:
      - {eval_time: 45s, expr: &WardflowWorkBehindSilentAgv 'count(ALERTS{alertname="WardflowWorkBehindSilentAgv", alertstate="firing"})', exp_samples: []}
      - {eval_time: 55s, expr: *WardflowWorkBehindSilentAgv, exp_samples: [{value: 1}]}

  - name: WardflowSiteClockAhead
    interval: 5s
    input_series:
      - {series: 'wardflow_clock_ahead_seconds{site="general"}', values: 0x1 3600x30}
      - {series: 'wardflow_clock_ahead_seconds{site="idle"}', values: -900x30}
    promql_expr_test:
      - {eval_time: 25s, expr: &WardflowSiteClockAhead 'count(ALERTS{alertname="WardflowSiteClockAhead", alertstate="firing"})', exp_samples: []}
      - {eval_time: 55s, expr: *WardflowSiteClockAhead, exp_samples: [{value: 1}]}

  - name: WardflowAgvSilent
    interval: 5s
    input_series:
      - {series: 'wardflow_agv_overdue_seconds{site="general"}', values: 0+5x80}
    promql_expr_test:
      - {eval_time: 5m, expr: &WardflowAgvSilent 'count(ALERTS{alertname="WardflowAgvSilent", alertstate="firing"})', exp_samples: []}
      - {eval_time: 310s, expr: *WardflowAgvSilent, exp_samples: [{value: 1}]}

  - name: WardflowStrayStamps
    interval: 5s
    input_series:
      - {series: 'wardflow_stray_stamps_total{instance="a"}', values: 0x3 1x30}
    promql_expr_test:
      - {eval_time: 15s, expr: &WardflowStrayStamps 'count(ALERTS{alertname="WardflowStrayStamps", alertstate="firing"})', exp_samples: []}
      - {eval_time: 55s, expr: *WardflowStrayStamps, exp_samples: [{value: 1}]}

  - name: WardflowGatewayDown
    interval: 1m
    input_series:
      - {series: 'wardflow_gateway_connected{site="a"}', values: 1 1 stale}
    promql_expr_test:
      - {eval_time: 1m, expr: &WardflowGatewayDown 'count(ALERTS{alertname="WardflowGatewayDown", alertstate="firing"})', exp_samples: []}
      - {eval_time: 3m, expr: *WardflowGatewayDown, exp_samples: [{value: 1}]}

  - name: WardflowFleetManagerAway
    interval: 1m
    input_series:
      - {series: 'wardflow_gateway_connected{site="a"}', values: 1 1 0 0 0}
    promql_expr_test:
      - {eval_time: 1m, expr: &WardflowFleetManagerAway 'count(ALERTS{alertname="WardflowFleetManagerAway", alertstate="firing"})', exp_samples: []}
      - {eval_time: 3m, expr: *WardflowFleetManagerAway, exp_samples: [{value: 1}]}

  - name: WardflowPlantMismatch
    interval: 1m
    input_series:
      - {series: 'wardflow_gateway_mismatches{site="a"}', values: 0 0 2 2 2}
    promql_expr_test:
      - {eval_time: 1m, expr: &WardflowPlantMismatch 'count(ALERTS{alertname="WardflowPlantMismatch", alertstate="firing"})', exp_samples: []}
      - {eval_time: 3m, expr: *WardflowPlantMismatch, exp_samples: [{value: 1}]}

  - name: WardflowCartHeld
    interval: 1m
    input_series:
      - {series: 'wardflow_gateway_vehicle_trouble{site="a", agv="b", kind="held"}', values: _ _ 1 1 1}
    promql_expr_test:
      - {eval_time: 1m, expr: &WardflowCartHeld 'count(ALERTS{alertname="WardflowCartHeld", alertstate="firing"})', exp_samples: []}
      - {eval_time: 3m, expr: *WardflowCartHeld, exp_samples: [{value: 1}]}

  - name: WardflowVehicleStuck
    interval: 1m
    input_series:
      - {series: 'wardflow_gateway_vehicle_trouble{site="a", agv="b", kind="stuck"}', values: _ _ 1 1 1}
    promql_expr_test:
      - {eval_time: 1m, expr: &WardflowVehicleStuck 'count(ALERTS{alertname="WardflowVehicleStuck", alertstate="firing"})', exp_samples: []}
      - {eval_time: 3m, expr: *WardflowVehicleStuck, exp_samples: [{value: 1}]}

  - name: WardflowVehicleQueued
    interval: 1m
    input_series:
      - {series: 'wardflow_gateway_vehicle_waiting{site="a", agv="b", head="c"}', values: _ _ 1 1 1}
    promql_expr_test:
      - {eval_time: 1m, expr: &WardflowVehicleQueued 'count(ALERTS{alertname="WardflowVehicleQueued", alertstate="firing"})', exp_samples: []}
      - {eval_time: 3m, expr: *WardflowVehicleQueued, exp_samples: [{value: 1}]}

  - name: WardflowVehicleUnfit
    interval: 1m
    input_series:
      - {series: 'wardflow_gateway_vehicle_trouble{site="a", agv="b", kind="unfit"}', values: _ _ 1 1 1}
    promql_expr_test:
      - {eval_time: 1m, expr: &WardflowVehicleUnfit 'count(ALERTS{alertname="WardflowVehicleUnfit", alertstate="firing"})', exp_samples: []}
      - {eval_time: 3m, expr: *WardflowVehicleUnfit, exp_samples: [{value: 1}]}

  - name: WardflowOrdersFailing
    interval: 1m
    input_series:
      - {series: 'wardflow_gateway_orders_total{site="a", outcome="failed"}', values: 0 0 1 1 1}
    promql_expr_test:
      - {eval_time: 1m, expr: &WardflowOrdersFailing 'count(ALERTS{alertname="WardflowOrdersFailing", alertstate="firing"})', exp_samples: []}
      - {eval_time: 3m, expr: *WardflowOrdersFailing, exp_samples: [{value: 1}]}

  - name: WardflowSiteNotConfigured
    interval: 5s
    input_series:
      - {series: 'wardflow_unconfigured_refusals_total{instance="a"}', values: 0x7 1x30}
    promql_expr_test:
      - {eval_time: 35s, expr: &WardflowSiteNotConfigured 'count(ALERTS{alertname="WardflowSiteNotConfigured", alertstate="firing"})', exp_samples: []}
      - {eval_time: 55s, expr: *WardflowSiteNotConfigured, exp_samples: [{value: 1}]}
