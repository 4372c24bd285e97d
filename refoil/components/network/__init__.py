"""How components become equations: the layout, ports, links, lumps and inputs."""
