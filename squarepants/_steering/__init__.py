"""From a request for zones to its answer: state the problem, choose a method, map the result."""
