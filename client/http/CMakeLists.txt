akin_module(http USES base codec geometry model access formats protocol settings shape client
            PACKAGES libmicrohttpd EXPORTS server.h)
