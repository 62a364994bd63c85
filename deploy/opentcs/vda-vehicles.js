// Simulated VDA 5050 2.0 vehicles, from the npm package vda-5050-lib 1.4.0.
// node vda-vehicles.js MQTT_URL TIME_FACTOR '[{"serial": "1", "point": "Parking 1", "x": -4, "y": 6, "speed": 1.2}]'
const { AgvController, VirtualAgvAdapter } = require("vda-5050-lib");

const [brokerUrl, timeLapse, vehicles] = process.argv.slice(2);
for (const { serial, point, x, y, speed } of JSON.parse(vehicles)) {
  new AgvController(
    { manufacturer: "simulated", serialNumber: serial },
    { interfaceName: "uagv", vdaVersion: "2.0.0", transport: { brokerUrl } },
    { agvAdapterType: VirtualAgvAdapter, publishVisualizationInterval: 0 },
    {
      initialPosition: { mapId: "map", x, y, theta: 0, lastNodeId: point },
      vehicleSpeed: speed,
      timeLapse: Number(timeLapse),
      tickRate: 5 * Number(timeLapse),
    },
  ).start();
}
