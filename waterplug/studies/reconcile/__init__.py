"""From meter readings to a closed water balance."""
