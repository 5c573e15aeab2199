# A ring of three.
graph [
  directed 1
  node [ id 0 label "Z&#252;rich" graphics [ id 9 ] ]
  node [ id 1 label "Genève" ]
  node [ id 2 label "Milano" ]
  edge [ source 0 target 1 dist 224.5 LinkSpeedRaw 100000000000.0 te 10 srlg 7 ]
  edge [ source 1 target 0 ]
  edge [ source 1 target 2 dist 250 LinkSpeedRaw 2.5E9 te 20 srlg 7 ]
  edge [ source 2 target 0 dist 218 LinkSpeedRaw "100 Gbit/s" te 30 srlg 9 ]
]
