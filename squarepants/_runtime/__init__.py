"""How the engine runs: compiling, threads, and talking to the caller. No algorithm."""
