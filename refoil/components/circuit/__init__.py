"""The circuit outside the compressor: coils, lines, vessels and valves, joined in the order of the flow."""
