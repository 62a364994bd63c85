"""Checks a resource against HL7's StructureDefinitions: names, cardinalities, primitive forms and required codes.

It does not evaluate their FHIRPath invariants.
"""

import re

from tests.support.npm import json_files

# R4's package of examples also holds all its definitions.
PACKAGES = {
    "R4": ["hl7.fhir.r4.examples@4.0.1"],
    "R5": ["hl7.fhir.r5.core@5.0.0", "hl7.fhir.r5.examples@5.0.0"],
}
WANTED = re.compile(
    r"(StructureDefinition-[A-Za-z0-9]+|CodeSystem-(task|transport|request)-\w+|(Task|Transport)-.*)\.json"
)
JSON_TYPES = {"boolean": bool, "integer": int, "positiveInt": int, "unsignedInt": int, "decimal": int | float}


class Release:
    def __init__(self, name):
        self.files = {}
        for package in PACKAGES[name]:
            self.files |= json_files(package, WANTED)
        self.examples = [each for file, each in self.files.items() if file.startswith(("Task-", "Transport-"))]

    def definition(self, kind):
        return self.files.get(f"StructureDefinition-{kind}.json")

    def codes(self, system):
        def nested(holder):
            return {code for each in holder.get("concept", ()) for code in {each["code"], *nested(each)}}

        return nested(self.files[f"CodeSystem-{system}.json"])

    def children(self, path):
        """The definition and type of each element under a path, by its name in JSON."""
        found = {}
        for element in self.definition(path.partition(".")[0])["snapshot"]["element"]:
            parent, _, name = element["path"].rpartition(".")
            for kind in (each["code"] for each in element.get("type", ()) if parent == path):
                found[name.replace("[x]", kind[0].upper() + kind[1:])] = element, kind
        return found

    def faults(self, content, path=None):
        if path is None:
            path, content = content["resourceType"], {k: v for k, v in content.items() if k != "resourceType"}
            if not self.definition(path):
                return [f"there is no {path}"]
        children = self.children(path)
        faults = [f"{path}.{name} is unknown" for name in content.keys() - children.keys()]
        given = {children[name][0]["path"] for name in content if name in children}
        faults += {
            f"{each['path']} is missing" for each, _ in children.values() if each["min"] and each["path"] not in given
        }
        for name in content.keys() & children.keys():
            (element, kind), value = children[name], content[name]
            if isinstance(value, list) != (element["max"] != "1") or value in ([], {}, "", None):
                faults.append(f"{path}.{name} has the wrong number of values")
                continue
            for each in value if isinstance(value, list) else [value]:
                faults += self._faults_of_value(each, element, kind)
        return faults

    def _faults_of_value(self, value, element, kind):
        if kind == "Resource":
            return self.faults(value)
        if kind[0].isupper():
            return self.faults(value, element["path"] if kind in ("BackboneElement", "Element") else kind)
        kind = "string" if kind.startswith("http") else kind  # how ids and urls of extensions are typed
        (primitive,) = (
            each for each in self.definition(kind)["snapshot"]["element"] if each["path"].endswith(".value")
        )
        forms = [each["valueString"] for each in primitive["type"][0]["extension"] if each["url"].endswith("/regex")]
        fits = isinstance(value, JSON_TYPES.get(kind, str))
        fits = fits and (not isinstance(value, str) or all(re.fullmatch(form, value) for form in forms))
        system = element.get("binding", {}).get("valueSet", "").rpartition("/")[2].partition("|")[0]
        if system.startswith(("task-", "transport-", "request-")) and element["binding"]["strength"] == "required":
            also = self.codes("request-intent") if system.endswith("-intent") else set()
            fits = fits and value in self.codes(system) | also
        return [] if fits else [f"{element['path']} cannot be {value!r}"]
