# An invented cannery. Its own values are those of spring and autumn.
waterplug: 1
name: Cannery
units: {flow: m3/h, concentration: mg/L}
contaminants: [COD]
freshwater:
  Mains: {}
operations:
  Blancher: {load: {COD: 3}, max_in: {COD: 0}, max_out: {COD: 300}, max_flow: 16}
  Can cooler: {load: {COD: 0.6}, water_loss: 2, max_in: {COD: 10}, max_out: {COD: 50}, max_flow: 24}
  Final wash: {load: {COD: 3}, max_in: {COD: 50}, max_out: {COD: 250}, max_flow: 22}
  Flume: {load: {COD: 27}, max_in: {COD: 300}, max_out: {COD: 1200}, max_flow: 42}
treatments:
  Flotation: {removal: {COD: 0.8}, max_flow: 15}
discharges:
  Sewer: {max_load: {COD: 36}}
scenarios:
  Harvest:
    share: 0.25
    changes:
      Can cooler: {water_loss: 4}
      Final wash: {rate: 1.3}
      Flume: {rate: 1.35}
  Winter:
    share: 0.3
    changes:
      Can cooler: {rate: 0.5}
      Final wash: {rate: 0.4}
      Flume: {rate: 0.4}
  Flotation down:
    stopped: [Flotation]
