import json

import pytest
from aiokafka import TopicPartition
from aiokafka.consumer import fetcher
from aiokafka.record.default_records import DefaultRecordBatchBuilder
from aiokafka.record.memory_records import MemoryRecords
from aiokafka.record.util import calc_crc32c

from wardflow_schemas.topics import Topic
from wardflow_services.ingest import Ingest
from wardflow_services.kafka.cluster import as_record
from wardflow_services.kafka.damaged_batches import skip_damaged_batches
from wardflow_services.observability.metrics import REGISTRY

CODECS = {"none": 0, "gzip": 1, "snappy": 2, "lz4": 3, "zstd": 4}
# Where Kafka's record batch has these.
CHECKSUM, ATTRIBUTES, LAST_OFFSET, RECORDS = 17, 21, 23, 61


def batch(base, codec):
    """Of three records."""
    builder = DefaultRecordBatchBuilder(2, CODECS[codec], False, -1, -1, -1, 10_000)
    for offset in range(3):
        builder.append(offset, 1, b"ward", b"linen " * 50, [])
    return bytearray(base.to_bytes(8) + builder.build()[8:])


def flipped(at):
    def damage(data):
        data[at] ^= 0x40

    return damage


def garbled_by_its_sender(data):
    data[RECORDS:] = b"\xff" * (len(data) - RECORDS)
    data[CHECKSUM:ATTRIBUTES] = calc_crc32c(bytes(data[ATTRIBUTES:])).to_bytes(4)


def consume(topic, *fetches):
    """As a consumer does: each fetch begins with the batch that holds its position. The last is repeated."""
    skip_damaged_batches()
    found, position, end = [], 0, 3 * len(fetches[0])
    for batches in [*fetches, *[fetches[-1]] * 2 * end]:
        fetched = MemoryRecords(b"".join(batches[position // 3 :]))
        records = fetcher.PartitionRecords(TopicPartition(topic, 0), fetched, [], position, None, None, True, 0)
        found += records
        position = records.next_fetch_offset
    assert position == end
    return found


def lost():
    return REGISTRY.get_sample_value("wardflow_records_lost_total")


@pytest.mark.parametrize("codec", CODECS)
@pytest.mark.parametrize("batches", [2, 3], ids=["last", "between"])
@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (flipped(-5), "is corrupt"),
        (flipped(LAST_OFFSET), "is corrupt"),
        (garbled_by_its_sender, "cannot be decompressed"),
    ],
)
def test_each_record_of_a_damaged_batch_is_counted_and_a_dead_letter(codec, batches, damage, cause, request, caplog):
    log, before = [batch(3 * number, codec) for number in range(batches)], lost()
    damage(log[1])

    found = consume(f"{request.node.name}.requests", log)

    assert [record.offset for record in found] == list(range(3 * batches))
    letters = [json.loads(Ingest()(as_record(Topic.REQUESTS, each))[0].value) for each in found if not each.value]
    assert [letter["origin"]["offset"] for letter in letters if cause in letter["reason"]] == [3, 4, 5]
    assert lost() == before + 3 and cause in caplog.text


def test_on_other_topics_it_is_stepped_over_and_counted_once():
    log, before = [batch(base, "lz4") for base in (0, 3, 6)], lost()
    garbled_by_its_sender(log[1])
    for _ in range(2):
        assert [record.offset for record in consume("once.site-log", log)] == [0, 1, 2, 6, 7, 8]
    assert lost() == before + 3


def test_damage_on_the_way_loses_nothing():
    damaged = batch(0, "zstd")
    flipped(-5)(damaged)
    assert all(record.value for record in consume("way.requests", [damaged], [batch(0, "zstd")]))
