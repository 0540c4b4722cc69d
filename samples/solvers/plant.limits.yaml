# A made-up plant: the limits for every result in this folder.
waterplug: 1
name: Dye house
contaminants: [COD]
freshwater:
  FW: {}
operations:
  Rinse: {load: {COD: 2}, max_in: {COD: 0}, max_out: {COD: 80}}
  Bleach: {load: {COD: 4}, max_in: {COD: 25}, max_out: {COD: 120}}
  Dye_bath: {load: {COD: 6}, max_in: {COD: 40}, max_out: {COD: 200}}
  Scour: {load: {COD: 18}, max_in: {COD: 100}, max_out: {COD: 600}}
  Scrubber: {load: {COD: 5}, max_in: {COD: 300}, max_out: {COD: 700}}
  Washdown: {load: {COD: 3}, max_in: {COD: 400}, max_out: {COD: 900}}
discharges:
  WW: {}
