model HeatedRod "A cold steel rod that is put against a hot wall. It radiates, and its conductivity rises with temperature"
  constant Real sigma(unit = "W/(m2.K4)") = 5.670374419e-8;
  parameter Integer n(min = 2) = 2000 "Cells";
  parameter Real length(unit = "m") = 0.2;
  parameter Real diameter(unit = "m") = 0.01;
  parameter Real capacity(unit = "J/(m3.K)") = 3.8e6;
  parameter Real k0(unit = "W/(m.K)") = 15 "Conductivity at Troom";
  parameter Real rise(unit = "1/K") = 1e-3 "Of the conductivity";
  parameter Real emissivity = 0.6;
  parameter Real Twall(unit = "K") = 900;
  parameter Real Troom(unit = "K") = 300;
  final parameter Real h(unit = "m") = length/n;
  Real T[n](each unit = "K", each start = Troom, each fixed = true, each nominal = 100);
  Real flux[n + 1](each unit = "W/m2") "Into each cell from the side of the wall";
equation
  flux[1] = k0*(1 + rise*((Twall + T[1])/2 - Troom))*(Twall - T[1])/h;
  for i in 2:n loop
    flux[i] = k0*(1 + rise*((T[i - 1] + T[i])/2 - Troom))*(T[i - 1] - T[i])/h;
  end for;
  flux[n + 1] = 0;
  for i in 1:n loop
    capacity*der(T[i]) = (flux[i] - flux[i + 1])/h - 4/diameter*emissivity*sigma*(T[i]^4 - Troom^4);
  end for;
end HeatedRod;
