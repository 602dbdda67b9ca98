"""`chargerhil shell`: a person at the bench."""
