model Rod "A rod between two cold ends, heated along its length, whose conductivity rises with temperature"
  parameter Integer n(min = 3) = 100 "Nodes, ends included";
  parameter Real heating(unit = "W/m3") = 2e4;
  parameter Real length(unit = "m") = 1;
  parameter Real k0(unit = "W/(m.K)") = 20 "Conductivity at Tend";
  parameter Real rise(unit = "1/K") = 2e-3 "Of the conductivity";
  parameter Real Tend(unit = "K") = 300;
  final parameter Real h(unit = "m") = length/(n - 1);
  Real T[n](each unit = "K", each min = 0, each start = 300, each nominal = 100);
  Real flux[n - 1](each unit = "W/m2");
equation
  T[1] = Tend;
  T[n] = Tend;
  for i in 1:n - 1 loop
    flux[i] = k0*(1 + rise*((T[i] + T[i + 1])/2 - Tend))*(T[i] - T[i + 1])/h;
  end for;
  for i in 2:n - 1 loop
    flux[i] - flux[i - 1] = heating*h;
  end for;
end Rod;
