"""A short fingerprint of some content, from which ids are made that repeat with it."""

from hashlib import blake2b

from wardflow_schemas.codec import encode


def digest(*content: object) -> str:
    return blake2b(encode(content), digest_size=10).hexdigest()
