"""What users write: YAML with line numbers, its schemas, quantities, signals and text encodings.

It may import only `errors`.
"""
