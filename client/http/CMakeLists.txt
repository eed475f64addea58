akin_module(http USES base codec geometry model access protocol settings client
            PACKAGES libmicrohttpd EXPORTS server.h)
