akin_module(store USES base codec model PACKAGES sqlite3 hiredis
            EXPORTS store.h redis_link.h redis_connection.h redis_url.h)
