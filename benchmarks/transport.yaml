# The files are the transport instances of Luedtke, Ahmed and Nemhauser (2010).
name: transport
description: Probabilistic transport, against optima computed with HiGHS at a gap of zero.
instances:
  - {files: "${TRANSPORT_DATA}/indtrans40-100-1000a", epsilon: 0.05, optimum: 38281045}
  - {files: "${TRANSPORT_DATA}/indtrans40-100-1000a", epsilon: 0.1, optimum: 37563558}
  - {files: "${TRANSPORT_DATA}/gindtrans40-100-1000a", epsilon: 0.05, optimum: 39646350}
  - {files: "${TRANSPORT_DATA}/gindtrans40-100-1000a", epsilon: 0.1, optimum: 38823364}
  - {files: "${TRANSPORT_DATA}/indtrans40-200-3000a", epsilon: 0.05, optimum: 78392070}
settings: [db-opf, boxcut]
time_limit: 60
