model Plant
  connector Port
    Real p;
    flow Real m;
    stream Real h = 0;
  end Port;
  expandable connector Bus
  end Bus;
  class Handle
    extends ExternalObject;
  end Handle;
  Port port;
  Bus bus;
  Handle handle;
  Clock tick;
end Plant;
