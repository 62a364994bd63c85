from wardflow_schemas.inbound import TaskEnded, TransportRequested
from wardflow_schemas.status import ReportAccepted, RequestRefused
from wardflow_services.messaging.answers import correlation_id


def test_a_request_and_a_report_with_one_id_each_get_their_own_answer():
    request = TransportRequested(site="north", request="7", cart_type="linen", tasks=())
    report = TaskEnded(site="north", id="7", request="R1", task=1)
    refused = RequestRefused(id="a", site="north", request="7", reason="no tasks")
    accepted = ReportAccepted(id="b", site="north", report="task-ended", reference="7", request="R1")

    assert correlation_id(request) == correlation_id(refused) != correlation_id(accepted) == correlation_id(report)
