"""What a hospital's admin does on Apache Kafka: logins, ACLs, topics, and the script that Wardflow prints."""

import os
import shlex
import subprocess
import tempfile
import uuid
from contextlib import suppress
from pathlib import Path

from confluent_kafka import ConsumerGroupTopicPartitions, KafkaException, TopicPartition, admin
from msgspec.structs import replace

from tests.support.apache_kafka import CLASSES, java
from tests.support.waiting import wait_for
from wardflow_schemas.topics import Topic
from wardflow_services.kafka import admin_script
from wardflow_services.kafka.blocking_client import connect

PASSWORD = "correct horse battery"
TOOLS = {"kafka-topics.sh": "TopicCommand", "kafka-acls.sh": "AclCommand"}


class KafkaAdmin:
    def __init__(self, kafka):
        self._kafka, self.client = kafka, kafka.admin()

    def new_login(self, settings):
        """The same settings over TLS, for a new user who has no ACL."""
        user = f"user-{uuid.uuid4().hex[:8]}"
        scram = admin.ScramCredentialInfo(admin.ScramMechanism.SCRAM_SHA_512, 4096)
        credential = admin.UserScramCredentialUpsertion(user, scram, PASSWORD.encode())
        _await(self.client.alter_user_scram_credentials([credential]))
        secure = {"broker": self._kafka.secure_address, "security_protocol": "SASL_SSL"}
        login = {"sasl_mechanism": "SCRAM-SHA-512", "sasl_username": user, "sasl_password": PASSWORD}
        return replace(settings, **secure, **login, tls_ca=str(self._kafka.authority))

    def run_script(self, script):
        """With Kafka's own tools, as the script's head says."""
        with tempfile.TemporaryDirectory() as folder:
            for name, tool in TOOLS.items():
                command = java(f"-XX:SharedArchiveFile={CLASSES}", f"org.apache.kafka.tools.{tool}")
                Path(folder, name).write_text(f'#!/bin/sh\nexec {shlex.join(command)} "$@"\n')
                Path(folder, name).chmod(0o700)
            Path(folder, "script").write_text(script)
            command = ["sh", Path(folder, "script"), "--bootstrap-server", self._kafka.address]
            path = {"PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}
            result = subprocess.run(command, env=os.environ | path, capture_output=True, text=True)
        assert result.returncode == 0, result.stdout + result.stderr[-3000:]

    def services_login(self, settings):
        """A login with the least ACLs, for topics that exist."""
        with connect(settings):
            login = self.new_login(settings)
        self.run_script("\n".join([admin_script.HEAD, *admin_script.acl_commands(login, login.sasl_username)]))
        return login

    def grant(self, login, operation, kind, name):
        _await(self.client.create_acls([admin.AclBinding(*_acl(login, operation, kind, name))]))

    def revoke(self, login, operation, kind, name):
        [gone] = _await(self.client.delete_acls([admin.AclBindingFilter(*_acl(login, operation, kind, name))]))
        assert len(gone) == 1

    def acls(self, login):
        """Each as (operation, kind, name), in the words of kafka-acls.sh."""
        anything = admin.AclBindingFilter("ANY", None, "ANY", f"User:{login.sasl_username}", None, "ANY", "ANY")
        return {
            (acl.operation.name.title().replace("_", ""), acl.restype.name.lower(), acl.name)
            for acl in self.client.describe_acls(anything).result()
        }

    def create_with_defaults(self, settings):
        _await(self.client.create_topics([admin.NewTopic(settings.prefixed(topic)) for topic in Topic]))
        wait_for(lambda: self.client.list_topics().topics.keys() >= set(map(settings.prefixed, Topic)), "the topics")

    def delete_topics(self, settings):
        _await(self.client.delete_topics([settings.prefixed(topic) for topic in Topic]))

    def members(self, group):
        return _await(self.client.describe_consumer_groups([group]))[0].members

    def committed(self, settings, service, topic):
        """On partition 0."""
        asked = ConsumerGroupTopicPartitions(settings.prefixed(service), [TopicPartition(settings.prefixed(topic), 0)])
        with suppress(KafkaException):  # the group's coordinator may be loading
            return _await(self.client.list_consumer_group_offsets([asked]))[0].topic_partitions[0].offset

    def forget_group(self, group):
        """As Kafka does after a week. Returns whether it could."""
        with suppress(KafkaException):
            return bool(_await(self.client.delete_consumer_groups([group])))

    def config(self, topic):
        [entries] = _await(self.client.describe_configs([admin.ConfigResource("topic", topic)]))
        return {name: entry.value for name, entry in entries.items()}

    def configure(self, topic, name, value):
        entry = admin.ConfigEntry(name, str(value), incremental_operation=admin.AlterConfigOpType.SET)
        resource = admin.ConfigResource("topic", topic, incremental_configs=[entry])
        _await(self.client.incremental_alter_configs([resource]))


def _acl(login, operation, kind, name):
    operation = operation.replace("Configs", "_Configs").upper()
    return kind.upper(), login.prefixed(name), "LITERAL", f"User:{login.sasl_username}", "*", operation, "ALLOW"


def _await(futures):
    return [future.result() for future in futures.values()]
