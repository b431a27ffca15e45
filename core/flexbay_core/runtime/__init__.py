"""Tools that know no subject: compiling, random numbers, workers and SCIP."""
