# The limits of the made-up plant that every table in this folder shows.
waterplug: 1
name: Resin plant
contaminants: [Phenol, NaCl]

freshwater:
  FW: {}

operations:
  Washer:
    load: {Phenol: 2}
    max_in: {Phenol: 0, NaCl: 0}
    max_out: {Phenol: 100}
  Scrubber:
    load: {Phenol: 9, NaCl: 1}
    water_loss: 2
    max_in: {Phenol: 50, NaCl: 20}
    max_out: {Phenol: 350}
  Desalter:
    load: {Phenol: 1, NaCl: 30}
    max_in: {Phenol: 90, NaCl: 50}
    max_out: {NaCl: 1500}

treatments:
  Stripper:
    removal: {Phenol: 0.9}

discharges:
  WW:
    max_in: {Phenol: 90}
