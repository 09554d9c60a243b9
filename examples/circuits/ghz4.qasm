// A GHZ circuit on four qubits, with each CNOT spelt as a CZ between Hadamard gates.
OPENQASM 3.0;
include "stdgates.inc";
qubit[4] q;
h q;
for int i in [0:2] {
  cz q[i], q[i + 1];
  h q[i + 1];
}
