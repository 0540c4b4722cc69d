waterplug: 1
name: Laundry
contaminants: [COD]
freshwater: {FW: {}}
operations:
  Rinse: {load: {COD: 2}, max_in: {COD: 0}, max_out: {COD: 100}}
  Wash: {load: {COD: 7}, max_in: {COD: 100}, max_out: {COD: 800}}
discharges:
  Sewer: {}
  River: {max_in: {COD: 125}}
