OPENQASM 3.0;
qubit q;
for int i in [1:20] { rz(9e-8) q; }
