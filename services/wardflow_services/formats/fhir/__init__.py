"""HL7 FHIR: requests in, progress out."""
