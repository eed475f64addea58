akin_module(access USES base PACKAGES libzmq libsodium)
