APPNAME = "Cardano ADA"
