"""The SCIP models. Numbers in brackets are the equations of Erik and Kuvvetli (2024)."""
