akin_module(access USES base unicode PACKAGES libzmq libsodium)
