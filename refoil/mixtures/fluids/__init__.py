"""The oil-free refrigerant: its names, CoolProp, and what is tabulated from CoolProp."""
