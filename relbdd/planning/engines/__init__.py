"""The engines. Each says which tasks it accepts, estimates its own work, and runs in turns."""
