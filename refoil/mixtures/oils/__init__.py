"""The pure oil: packaged oils, data sheets, names and viscosity laws."""
