akin_module(formats USES base codec geometry model shape unicode
            PACKAGES zlib libzip raptor2 libxml-2.0 FOLDERS cad design table)
