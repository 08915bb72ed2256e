model Kettle "Water boils under a lid with a small hole; its vapour pressure comes from C"
  function vapour_pressure
    input Real T(unit = "K");
    output Real p(unit = "Pa");
  external "C" annotation(Include = "#include \"steam.c\"");
  end vapour_pressure;

  parameter Real power(unit = "W") = Settle.between(1800, 2200) "Of the heater";
  parameter Real hole = 4e-6 "Steam through the hole, in kg/s for the root of a pascal";
  parameter Real loss(unit = "W/K") = 2 "Through the wall";
  Real T(unit = "K", min = 273, max = 473, start = 380) "Of the water";
  Real p(unit = "Pa") "Under the lid";
  Real steam(unit = "kg/s");
equation
  p = vapour_pressure(T);
  steam = hole*sqrt(max(p - 1e5, 0));
  8000*der(T) = power - loss*(T - 293) - 2.2e6*steam;
end Kettle;
