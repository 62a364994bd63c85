"""The few elements of FHIR R4 and R5 that Wardflow reads.

Decoding skips every other element, so the subject, notes, narrative and display names are never held. No field
here is an enum or a pattern, whose decoding errors would quote the value.
"""

from msgspec import Raw, Struct, field


class Element(Struct, frozen=True, kw_only=True, rename="camel"):
    pass


class Identifier(Element, frozen=True):
    value: str | None = None


class Reference(Element, frozen=True):
    reference: str | None = None
    type: str | None = None
    identifier: Identifier = Identifier()


class Coding(Element, frozen=True):
    code: str | None = None


class Concept(Element, frozen=True):
    coding: tuple[Coding, ...] = ()
    text: str | None = None


class Period(Element, frozen=True):
    start: str | None = None
    end: str | None = None


class Modifiable(Element, frozen=True):
    modifier_extension: tuple[Element, ...] = ()


class Restriction(Modifiable, frozen=True):
    period: Period = Period()
    repetitions: int = 1


class Input(Modifiable, frozen=True):
    type: Concept = Concept()
    value_code: str | None = None
    value_string: str | None = None
    value_coding: Coding = Coding()
    value_codeable_concept: Concept = Concept()
    value_reference: Reference | None = None

    def is_named(self, name: str) -> bool:
        return self.type.text == name or any(coding.code == name for coding in self.type.coding)

    @property
    def code(self) -> str | None:
        codings = (self.value_coding, *self.value_codeable_concept.coding)
        return self.value_code or self.value_string or next((each.code for each in codings if each.code), None)


class Heading(Element, frozen=True):
    """Raw, so that a resource with a fault anywhere is still known for what it is."""

    resource_type: Raw
    id: Raw = Raw()


class TransportOrTask(Modifiable, frozen=True, kw_only=True):
    resource_type: str
    identifier: tuple[Identifier, ...] = ()
    implicit_rules: str | None = None
    status: str | None = None
    intent: str | None = None
    priority: str = "routine"
    do_not_perform: bool = False
    authored_on: str | None = None
    current_location: Reference | None = None
    requested_location: Reference | None = None
    requested_period: Period | None = None
    execution_period: Period | None = None
    restriction: Restriction = Restriction()
    input: tuple[Input, ...] = ()
    part_of: tuple[Reference, ...] = ()
    contained: tuple[Raw, ...] = ()


class BundleEntry(Element, frozen=True):
    resource: Raw = field(default_factory=Raw)


class Bundle(Element, frozen=True):
    entry: tuple[BundleEntry, ...] = ()
