akin_module(http USES base codec geometry model access blobs protocol settings client
            PACKAGES libmicrohttpd EXPORTS server.h)
