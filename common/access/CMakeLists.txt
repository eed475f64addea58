akin_module(access USES base codec model settings unicode PACKAGES libzmq libsodium)
