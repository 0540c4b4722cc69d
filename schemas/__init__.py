"""JSON Schemas, installed as ``waterplug.schemas``."""
