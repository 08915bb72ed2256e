model Pump
  extends Machine;
end Pump;

model Machine
  extends Pump;
end Machine;
