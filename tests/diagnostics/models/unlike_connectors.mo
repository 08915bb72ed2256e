model Rig
  connector Pin
    Real v;
    flow Real i;
  end Pin;
  connector Flange
    Real s;
    flow Real f;
  end Flange;
  Pin pin;
  Flange flange;
equation
  connect(pin, flange);
end Rig;
