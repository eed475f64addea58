akin_module(protocol USES model store settings PACKAGES libzmq)
