model Pump
  Real head = 3;
end Pumps;
