from tools import kernels

kernels.use_socket_files()  # for nbval
