akin_module(protocol USES base codec geometry model access PACKAGES libzmq)
