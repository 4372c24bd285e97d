"""From a layout's terms to steps in time: equations, inputs, the integrator and events."""
